0.5::e(a,b). 0.4::e(b,c); 0.6::e(b,a). 1/3::e(c,a).
p(X,Y) :- e(X,Y); p(X,Z), p(Z,Y).
0.9::w(X) :- e(X,Y), X @< Y, \+w(Y).
evidence(p(a,a), true). evidence(w(b), false).
query(p(_,c)). query(w(a)).
