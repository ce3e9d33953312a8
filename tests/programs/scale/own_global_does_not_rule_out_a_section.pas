// Only private values show that a section cannot lie ahead, however the search keeps a global.
// $ cobegin verify own_global_does_not_rule_out_a_section.pas    # exit 1
//     Progress can fail
//     A process can starve
var next, a, b, u, v : integer;

process Q;
begin
  a := next; b := a + 1; next := b;
  while true do begin if a = b then critical_section; Work() end  //~ warning lonely-section
end

process R;
begin
  while true do begin u := v; v := u + 1; assert(u < v) end
end
