// Too heavy to compare the engines on.
// $ cobegin race too_many.pas --runs 1    # exit 1
//     more than 10000 processes
var never : semaphore := 0;
procedure stay(); begin sem_wait(never) end
begin for k := 1 to 20000 do fork stay() end.
