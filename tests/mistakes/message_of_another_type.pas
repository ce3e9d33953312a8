process A; begin send(true, B) end
process B; var x : integer; begin receive(x, A) end
