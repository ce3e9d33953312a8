// The same graph again, with a semaphore for each edge that crosses between processes.
//
// $ cobegin graph by_semaphores.pas
//     Plan -> Draft, Measure
//     cobegin alone cannot express this graph
var planned, measured, plotted : semaphore := 0;

process Writer;
begin
  Plan;
  sem_signal(planned);
  Draft;
  sem_wait(measured);
  Review;
  sem_wait(plotted);
  Publish;
end

process Analyst;
begin
  sem_wait(planned);
  Measure;
  sem_signal(measured);
  Plot;
  sem_signal(plotted);
end
