namespace ModelDsl.Service;

/// <summary>Which tag of the plant is which quantity of the model.</summary>
internal sealed record LoopSettings(string Name, string StateFile, ReadingTag[] Readings, MoveTag[] Moves, SetPointTag[] SetPoints);

/// <summary>A sensor, with the standard deviation of its noise and its valid range.</summary>
internal sealed record ReadingTag(string Tag, string Quantity, double Deviation, double Min, double Max);

/// <summary>An actuator, and the tags of the limits that an operator gives it.</summary>
internal sealed record MoveTag(string Tag, string Quantity, string MinTag, string MaxTag);

internal sealed record SetPointTag(string Tag, string Quantity);
