// $ cobegin run fragment.pas
//     | a = 3
//     | b = 3
//     | ok = true
a = b = 3
ok := a > 2
