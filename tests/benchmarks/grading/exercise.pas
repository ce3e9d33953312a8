const readers = 3; writers = 2;

process Reader[i : 1..readers];
begin
  while true do begin Archive.start_read(); reading_section; Archive.end_read(); remainder_section end
end

process Writer[i : 1..writers];
begin
  while true do begin Archive.start_write(); writing_section; Archive.end_write(); remainder_section end
end
