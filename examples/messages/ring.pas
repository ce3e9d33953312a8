// Every node passes on what it last heard, so after n - 1 rounds each knows the sum. With synchronous
// sends all would wait to send, so node 0 receives first.
//
// $ cobegin verify ring.pas
//     in all ... states: ... no deadlock
//     sum = (10, 10, 10, 10)
const n = 4;
var sum : array[0..n-1] of integer;

process Node[i : 0..n-1];
var passed, heard : integer;
begin
  passed := i + 1;
  sum[i] := passed;
  for round := 1 to n - 1 do begin
    if i = 0 then receive(heard, Node[n - 1]);
    s_send(passed, Node[(i + 1) mod n]);
    if i <> 0 then receive(heard, Node[i - 1]);
    sum[i] := sum[i] + heard;
    passed := heard;
  end
end
