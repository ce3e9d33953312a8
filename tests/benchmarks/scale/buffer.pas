monitor Buffer;
  var items : array[0..2] of integer;
      count, first : integer;
      room, ready : condition;
  invariant 0 <= count and count <= 3;

  procedure put(item : integer);
  begin
    if count = 3 then room.wait();
    items[(first + count) mod 3] := item;
    count := count + 1;
    ready.signal();
  end

  procedure take(var item : integer);
  begin
    if count = 0 then ready.wait();
    item := items[first];
    first := (first + 1) mod 3;
    count := count - 1;
    room.signal();
  end
end

process Producer[i : 1..6];
begin
  while true do begin Produce(i); Buffer.put(1) end
end

process Consumer[i : 1..6];
var item : integer;
begin
  while true do begin Buffer.take(item); assert(item = 1); Consume(i) end
end
