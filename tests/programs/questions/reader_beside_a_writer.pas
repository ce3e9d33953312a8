// $ cobegin verify reader_beside_a_writer.pas
//     mutual exclusion holds
// $ cobegin verify reader_beside_a_writer.pas -D writes=true    # exit 1
//     Mutual exclusion can be violated
const writes = false;

process Reader[i : 1..2];
begin
  reading_section;
end

process Other;
begin
  if writes then writing_section else reading_section;
end
