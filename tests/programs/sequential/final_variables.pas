// $ cobegin run final_variables.pas
//     | count = 2
//     | long = (7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, ..., 7) [100 elements]
//     | r = 0.5
var count : integer := 2;
    s : semaphore := 1;
    long : array[1..100] of integer := 7;
    box : channel of integer;
    r : real := 0.5;
begin end.
