// Nested cobegins give a series-parallel graph.
//
// $ cobegin graph by_cobegin.pas
//     Shop -> Knead, Grate, Heat
//     cobegin alone can express this graph
begin
  Shop;
  cobegin
    begin
      cobegin
        begin Knead; Stretch end;
        Grate;
      coend;
      Top;
    end;
    Heat;
  coend;
  Bake;
end.
