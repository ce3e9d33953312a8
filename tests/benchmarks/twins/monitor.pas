// A producer and a consumer pass numbers through a buffer of four slots.
const items = 100000;
      slots = 4;

monitor Buffer;
  var ring : array[0..slots-1] of integer;
      head, count : integer;
      has_room, has_item : condition;

  procedure put(item : integer);
  begin
    if count = slots then
      has_room.wait();
    ring[(head + count) mod slots] := item;
    count := count + 1;
    has_item.signal();
  end

  function take() : integer;
  begin
    if count = 0 then
      has_item.wait();
    result := ring[head];
    head := (head + 1) mod slots;
    count := count - 1;
    has_room.signal();
  end
begin
  head := 0;
  count := 0;
end

var sum : integer;

process Producer;
begin
  for k := 1 to items do
    Buffer.put(k);
end

process Consumer;
begin
  for k := 1 to items do
    sum := sum + Buffer.take();
end

begin
  cobegin Producer; Consumer coend;
  print(sum);
end.
