// $ cobegin run indented.pas
//     | 6
//     | even
integer running-total <- 0

procedure add-up(integer last)
    for i = 1 to last:
        running-total <- running-total + i
    print(running-total)

process Main
    add-up(3)
    if running-total mod 2 = 1:
        print("odd")
        print("very")
    else:
        print("even")
