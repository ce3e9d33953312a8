// Too heavy to compare the engines on.
// $ cobegin run forty_spinners.pas
//     | baton = 800
// $ cobegin run forty_spinners.pas -D laps=21 -D skip=1    # exit 1
//     deadlock
//     busy-waits
// $ cobegin race forty_spinners.pas -D skip=1 --runs 4    # exit 1
//     deadlock
const laps = 20; skip = 0;
var baton : integer := skip;
process P[i : 0..39];
begin
  for lap := 0 to laps - 1 do begin
    while baton <> 40 * lap + i do null;
    baton += 1;
  end
end
