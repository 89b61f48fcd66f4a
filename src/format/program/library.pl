% What every program may use, unless it defines the same predicate itself. So that it can, no
% predicate here calls another but those whose names start with `$`.

forall(Condition, Goal) :- \+ (Condition, \+ Goal).

succ(A, B) :- integer(A), A >= 0, B is A + 1.
succ(A, B) :- \+ integer(A), B > 0, A is B - 1.

plus(A, B, C) :- nonvar(A), nonvar(B), C is A + B.
plus(A, B, C) :- var(A), A is C - B.
plus(A, B, C) :- nonvar(A), var(B), B is C - A.

functor(Term, Name, Arity) :- nonvar(Term), Term =.. [Name|Parts], length(Parts, Arity).
functor(Term, Name, Arity) :- var(Term), length(Parts, Arity), Term =.. [Name|Parts].

arg(N, Term, Part) :- Term =.. [_|Parts], '$nth'(Parts, 1, N, Part).

member(X, [X|_]).
member(X, [_|Rest]) :- member(X, Rest).

memberchk(X, [X|_]).
memberchk(X, [Y|Rest]) :- X \= Y, memberchk(X, Rest).

append([], List, List).
append([X|Front], Back, [X|All]) :- append(Front, Back, All).

select(X, List, Rest) :- '$select'(X, List, Rest).

'$select'(X, [X|Rest], Rest).
'$select'(X, [Y|List], [Y|Rest]) :- '$select'(X, List, Rest).

permutation([], []).
permutation(List, [X|Others]) :- '$select'(X, List, Rest), permutation(Rest, Others).

reverse(List, Reversed) :- '$reverse'(List, [], Reversed).

'$reverse'([], Done, Done).
'$reverse'([X|Rest], Done, Reversed) :- '$reverse'(Rest, [X|Done], Reversed).

last([X], X).
last([_|Rest], X) :- last(Rest, X).

nth0(N, List, X) :- '$nth'(List, 0, N, X).
nth1(N, List, X) :- '$nth'(List, 1, N, X).

'$nth'([X|_], N, N, X).
'$nth'([_|Rest], At, N, X) :- At \== N, Next is At + 1, '$nth'(Rest, Next, N, X).

numlist(High, High, [High]).
numlist(Low, High, [Low|Rest]) :- Low < High, Next is Low + 1, numlist(Next, High, Rest).

sum_list([], 0).
sum_list([X|Rest], Sum) :- sum_list(Rest, Others), Sum is X + Others.

max_list([X], X).
max_list([X|Rest], Most) :- max_list(Rest, Others), Most is max(X, Others).

min_list([X], X).
min_list([X|Rest], Least) :- min_list(Rest, Others), Least is min(X, Others).
