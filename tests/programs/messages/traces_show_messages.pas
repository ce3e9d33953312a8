// $ cobegin verify traces_show_messages.pas    # exit 1
//     sends 42 to B
//     receives 42 from A
process A; begin send(42, B); send(0, C) end
process C; begin receive(go, A); send(0, B) end
process B; begin receive(go, C); receive(v, A); assert(v = 0) end
