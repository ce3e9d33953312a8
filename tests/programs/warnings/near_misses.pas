var n : integer; a, b : boolean;
procedure produce(); begin end
begin
  prodcue(); //~ warning near-miss
  pritn(1); //~ warning near-miss
  n := N; //~ warning capitals
  a = b = false; //~ warning chain-or-comparison
end.
