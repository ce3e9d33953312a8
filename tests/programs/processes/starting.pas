// $ cobegin verify starting.pas
//     The program can finish in 1 way
//     sum = 1136, after = 1136
// $ cobegin run starting.pas
//     | sum = 1136
//     | after = 1136
var sum, after : integer;

process Member[i : 1..3]; begin < sum += i > end
process Grid[i, j : 0..1]; begin < sum += 10 * (i + j) > end
process Given(k : integer; var total : integer); begin < total += k > end
process Late; begin after := sum end

begin
  cobegin Member coend;
  cobegin Member[2] || Grid[1, 1]; Grid[0, 1] coend;
  cobegin for k := 1 to 4 do Given(100 * k, sum); Given(98, sum) coend;
end.
