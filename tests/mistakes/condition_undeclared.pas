monitor M;
  procedure p(); begin not_full.wait() end
end
