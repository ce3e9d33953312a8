var c : condition;
process P; begin c.wait() end
process Q; begin c.signal() end
