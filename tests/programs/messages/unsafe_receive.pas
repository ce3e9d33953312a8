// $ cobegin verify unsafe_receive.pas --output
//     in 2 ways
//     prints 0 / 5
//     prints 5 / 5
// $ cobegin race unsafe_receive.pas --seed 1
//     Data race on `v`
process A; begin i_send(five, B, sent); while not test_send(sent) do null end
process B; var v : integer; r : handle; begin i_receive(v, A, r); print(v); wait_recv(r); print(v) end
const five = 5;
