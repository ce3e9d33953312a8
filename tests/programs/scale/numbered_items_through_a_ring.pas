// The counts are taken modulo the size, so they can be shifted by its multiples.
//
// $ cobegin verify numbered_items_through_a_ring.pas
//     every assertion and invariant holds
//     matter only by their differences
monitor Ring;
  var cell : array[0..2] of integer;
      written, fetched : integer;
      room, ready : condition;

  procedure put(item : integer);
  begin
    if written - fetched = 3 then room.wait();
    cell[written mod 3] := item;
    written := written + 1;
    ready.signal();
  end

  procedure take(var item : integer);
  begin
    if written = fetched then ready.wait();
    item := cell[fetched mod 3];
    fetched := fetched + 1;
    room.signal();
  end
end

process Maker;
var made : integer;
begin
  while true do begin made := made + 1; Ring.put(made) end
end

process User;
var item, expected : integer;
begin
  while true do begin Ring.take(item); expected := expected + 1; assert(item = expected) end
end
