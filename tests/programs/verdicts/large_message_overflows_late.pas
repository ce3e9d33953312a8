// $ cobegin verify large_message_overflows_late.pas --max-states 100000    # exit 3
// Too heavy to compare the engines
var total : integer;

process Payer;
begin
  while true do s_send(10000000000000, Bank);
end

process Bank;
var amount : integer;
begin
  while true do begin receive(amount, Payer); total := total + amount end
end
