namespace ModelDsl.Modeling;

/// <summary>A delayed variable, the quantity that it follows, and the parameter that says by how long.</summary>
internal readonly record struct DelayLink(int Slot, int Source, int By);

/// <summary>A state of discrete time, and the output that it takes at the end of each interval.</summary>
internal readonly record struct NextLink(int State, int Value);
