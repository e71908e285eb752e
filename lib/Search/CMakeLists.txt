pqm_add_layer(Search
  SOURCES Anneal.cpp CubicForm.cpp Dress.cpp Drift.cpp FrameGraph.cpp Improve.cpp Layer.cpp
          Measures.cpp Partition.cpp Realize.cpp ReduceT.cpp Rounds.cpp Search.cpp Starts.cpp Stretch.cpp Synthesis.cpp
          Todd.cpp Window.cpp
  USES Passes)
