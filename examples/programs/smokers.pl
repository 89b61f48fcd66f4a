% People smoke from stress, or because a friend does. Friendship has cycles.
person(ann). person(bo). person(cy).
friend(ann,bo). friend(bo,ann). friend(bo,cy). friend(cy,bo).

0.3::stress(X) :- person(X).
smokes(X) :- stress(X).
0.2::smokes(X) :- friend(X,Y), smokes(Y).
0.4::asthma(X) :- smokes(X).

evidence(asthma(cy), true).
query(smokes(_)).
