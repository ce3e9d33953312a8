// A bounded buffer that waits under `if`. That is right wherever the signalled process goes next, and
// wrong under SC, where a newcomer can take the slot first.
//
// $ cobegin verify buffer.pas --signal all    # exit 1
//     SU SC SS SE
//     Assertions and invariants holds violated holds holds
const size = 1;

monitor Buffer;
  var ring : array[0..size-1] of integer;
      head, count : integer;
      has_room, has_item : condition;
  invariant 0 <= count and count <= size;

  procedure put(item : integer);
  begin
    if count = size then has_room.wait();
    ring[(head + count) mod size] := item;
    count := count + 1;
    has_item.signal();
  end

  function take() : integer;
  begin
    if count = 0 then has_item.wait();
    result := ring[head];
    head := (head + 1) mod size;
    count := count - 1;
    has_room.signal();
  end
end

process Producer[id : 1..2];
begin
  while true do Buffer.put(Produce());
end

process Consumer;
begin
  while true do Consume(Buffer.take());
end
