// $ cobegin verify large_count.pas --interleavings
//     Interleavings: 107507208733336176461620.
process P[i : 1..2]; begin for k := 1 to 40 do sleep(0) end
