// $ cobegin verify server_round_a_select.pas    # exit 1
//     The program can deadlock
//     add `--server Till`
// $ cobegin run server_round_a_select.pas    # exit 1
//     deadlock
// $ cobegin verify server_round_a_select.pas --server Till
//     can finish in 1 way: takings = 3
// $ cobegin run server_round_a_select.pas --server Till
//     | takings = 3
// $ cobegin race server_round_a_select.pas --server Till
//     takings = 3
//     ! deadlock
// $ cobegin verify server_round_a_select.pas --server Nobody    # exit 2
//     `--server Nobody` names no process
var takings : integer;

process Till;
var coin : integer;
begin
  while true do
    select
      for i := 1 to 2 when receive(coin, Buyer[i]) do takings := takings + coin;
      when true do null;
    end
end

process Buyer[i : 1..2];
begin
  s_send(i, Till);
end
