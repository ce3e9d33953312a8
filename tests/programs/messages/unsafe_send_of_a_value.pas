// Each value is copied at once, but the handle still waits for the receiver.
// $ cobegin verify unsafe_send_of_a_value.pas --output
//     in 1 way
//     prints receiving / sent / 10 20
process A; begin for k := 1 to 2 do i_send(10 * k, B, r); wait_send(r); print("sent"); send(go, B) end
process B; begin print("receiving"); receive(x, A); receive(y, A); receive(go, A); print(x, y) end
