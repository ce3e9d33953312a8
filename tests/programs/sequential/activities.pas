// $ cobegin run activities.pas
//     | Start
//     | Eat
//     | consume(1, 2, 1)
//     | Produce a message
//     | Read
// $ cobegin check activities.pas --strict    # exit 2
//     `Start` is not defined
var item : thing;
begin
  Start;
  Eat();
  item := produce();
  consume(item, produce(), other(item));
  <Produce a message>;
  Read();
end.
