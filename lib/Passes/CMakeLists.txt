pqm_add_layer(Passes
  SOURCES
    Cancel.cpp
    Context.cpp
    Cost.cpp
    KnownValues.cpp
    LowerToffolis.cpp
    MergeConditions.cpp
    Pipeline.cpp
    Regions.cpp
    RenameSwaps.cpp
    ToffoliPairs.cpp
    ToffoliPlan.cpp
    Unobserved.cpp
    Values.cpp
  USES IR)
