// A bounded buffer as a process. The consumer asks first, since `select` can only wait to receive.
//
// $ cobegin verify buffer.pas --output
//     in all ... states: ... no deadlock
//     prints 1 / 2 / 3 / 4
const size = 2; items = 4;

process Producer;
begin
  for k := 1 to items do s_send(k, Buffer);
end

process Buffer;
var ring : array[0..size-1] of integer;
    head, count : integer;
begin
  for turn := 1 to 2 * items do
    select
      when count < size receive(ring[(head + count) mod size], Producer) do
        count := count + 1;
      when count > 0 receive(request, Consumer) do
        s_send(ring[head], Consumer);
        head := (head + 1) mod size;
        count := count - 1;
    end
end

process Consumer;
begin
  for k := 1 to items do begin
    s_send(request, Buffer);
    receive(item, Buffer);
    print(item);
  end
end
