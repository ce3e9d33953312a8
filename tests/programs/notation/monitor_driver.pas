// $ cobegin run monitor_alone.pas monitor_driver.pas
//     | 4
process P; begin print(get()) end
