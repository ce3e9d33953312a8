monitor M;
  var full : condition;
  procedure p(); begin if full then full.signal() end
end
