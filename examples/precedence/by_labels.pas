// The same graph in Conway's form, where a counter says how many must arrive before one goes on.
//
// $ cobegin graph by_labels.pas
//     Review waits for Draft and Measure, but Plot waits for Measure and not for Draft.
var before_review, before_publishing : integer := 2;
begin
  Plan;
  fork drafting;
  Measure;
  fork plotting;
  goto reviewing;
drafting:
  Draft;
reviewing:
  join before_review;
  Review;
  goto publishing;
plotting:
  Plot;
publishing:
  join before_publishing;
  Publish;
end.
