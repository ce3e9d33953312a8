process A; begin send(B, 1) end
process B; var x : integer; begin receive(x, A) end
