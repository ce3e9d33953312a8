process Reader[i : 1..3];
begin
  while true do begin Archive.start_read(); reading_section; Archive.end_read(); remainder_section end
end

process Writer[i : 1..2];
begin
  while true do begin Archive.start_write(); writing_section; Archive.end_write(); remainder_section end
end
