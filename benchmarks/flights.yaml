# ATIS's three commonest intents, as a developer might first write them. The lists are filled from its training set.
language: en

intents:
  atis_flight:
    - "<request> [the | a | all] [{airline_name}] [{depart_time.period_of_day}] flight[s] <route> [<when>]"
    - "i (want | need | would like) to (fly | go) <route> [<when>]"
  atis_airfare:
    - "<request> [the] [{airline_name}] fare[s] <route> [<when>]"
    - "how much is (a | the) (flight | ticket) <route> [<when>]"
  atis_ground_service:
    - "<request> [the] ground transportation in {city_name}"

rules:
  request: "show [me] | list | give me | find [me] | what (is | are) | i (want | need | would like)"
  route: "from {city_name:fromloc.city_name} to {city_name:toloc.city_name}"
  when: "on {depart_date.day_name} [{depart_time.period_of_day}] | in the {depart_time.period_of_day}"

slots:
  city_name: []
  airline_name: []
  depart_date.day_name: []
  depart_time.period_of_day: []
