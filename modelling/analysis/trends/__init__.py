"""Which way nitrate is going: at stations, on reaches and in a catchment as a whole."""
