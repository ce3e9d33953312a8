// $ cobegin run control.pas
//     | 123 321 1 135
//     | low low mid high
//     | 3 10
//     | ab|c|
//     | 9223372036854775807
var n, last : integer;

function noisy(name : char; value : boolean) : boolean;
begin
  write(name);
  return value;
end

procedure classify(k : integer);
begin
  case k of
    1, 2 : write(' low');
    3..5 : begin write(' mid'); return end;
    else write(' high')
  end;
end

begin
  last := 3;
  for i := 1 to last do begin write(i); last := 0 end;
  write(' ');
  for i := 3 downto 1 do write(i);
  for i := 2 to 1 do write('never');
  write(' ');
  repeat write(1) until true;
  write(' ');
  while true do begin
    n := n + 1;
    if n > 5 then break;
    if odd(n) then write(n);
  end;
  writeln;
  write('low'); classify(2); classify(4); classify(9); writeln;
  n := 0;
again:
  n := n + 1;
  if n < 3 then goto again;
  for last := 1 to 20 do if last = 10 then goto done;
done:
  print(n, last);
  if noisy('a', true) and noisy('b', false) and noisy('x', true) then null;
  write('|');
  if noisy('c', true) or noisy('y', true) then writeln('|');
  for i := maxint to maxint do print(i);
end.
