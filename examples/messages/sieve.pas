// A pipeline. Each stage keeps the first number that reaches it, a prime, and drops its multiples.
//
// $ cobegin verify sieve.pas --output
//     The program can finish in 1 way
//     prints 2 / 3 / 5 / 7 / 11
const stages = 5; limit = 12;
var pipe : array[1..stages] of channel of integer;

process Source;
begin
  for k := 2 to limit do s_send(k, pipe[1]);
  s_send(0, pipe[1]);
end

process Stage[i : 1..stages];
var prime, number : integer;
begin
  receive(prime, pipe[i]);
  print(prime);
  repeat
    receive(number, pipe[i]);
    if i < stages and (number = 0 or number mod prime <> 0) then s_send(number, pipe[i + 1]);
  until number = 0;
end
