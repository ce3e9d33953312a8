// $ cobegin verify textbook_lock.pas
//     in all ... states: ... mutual exclusion ... no starvation
boolean asks_a <- false, asks_b <- false
integer last <- 1
process A
    loop forever
        non-critical section
        asks_a <- true
        last <- 1
        await asks_b = false or last = 2
        critical section
        asks_a <- false
process B
    loop forever
        non-critical section
        asks_b <- true
        last <- 2
        await asks_a = false or last = 1
        critical section
        asks_b <- false
