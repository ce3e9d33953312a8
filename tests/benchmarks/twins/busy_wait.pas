// Two processes take turns, and each busy-waits for its own.
const rounds = 20000;
var turn, hits : integer;

process Player[me : 0..1];
begin
  for k := 1 to rounds do begin
    while turn <> me do null;
    hits := hits + 1;
    turn := 1 - me;
  end
end

begin
  cobegin Player[0]; Player[1] coend;
  print(hits);
end.
