// Review needs both Draft and Measure, but Plot needs only Measure. No nesting of cobegins says that.
//
// $ cobegin graph by_fork_and_join.pas
//     cobegin alone cannot express this graph
//     Review waits for Draft and Measure, but Plot waits for Measure and not for Draft.
begin
  Plan;
  fork Draft;
  Measure;
  fork Plot;
  join Draft;
  Review;
  join Plot;
  Publish;
end.
