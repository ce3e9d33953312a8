// $ cobegin run undeclared_variables_take_the_type_sent.pas
//     | 2.5
process A; begin send(2.5, B) end
process B; begin receive(passing, A); send(passing, C) end
process C; begin receive(arrived, B); print(arrived) end
