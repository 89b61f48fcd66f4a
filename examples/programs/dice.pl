% Throw a die until it shows a six, three times at most.
1/6::shows(T,1); 1/6::shows(T,2); 1/6::shows(T,3);
1/6::shows(T,4); 1/6::shows(T,5); 1/6::shows(T,6).

throws(T, [6]) :- T =< 3, shows(T,6).
throws(T, [N|Rest]) :- T =< 3, shows(T,N), N < 6, Next is T + 1, throws(Next, Rest).

wins :- throws(1, _).
total(Sum) :- throws(1, Throws), sum_list(Throws, Sum).

query(wins). query(total(8)).
