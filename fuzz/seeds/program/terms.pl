:- use_module(library(lists)).
/* Every kind of token. */
t('a b\x41\', "s", [1,-2.5e3|T], 0x1f, - X, a:b) :- T = [], between(1, 3, X).
P::u(P) <- member(P, [0.1, 1/3]), \+(fail, true), not P == 1.
v(L, S) :- length(L, 2), L = [b, a], sort(L, S), f(S) =.. [_|_], call(reverse, S, _), 7 mod 2 =:= 1.
query(t(_,_,_,_,_,_)). query(u(_)). query(v(_,_)). evidence(\+u(0.1)).
