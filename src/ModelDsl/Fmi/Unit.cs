namespace ModelDsl.Fmi;

/// <summary>What an FMU simulates. Any member may throw, which the importer gets as an error with the message.</summary>
internal abstract class Unit(string name, FmuVariable[] variables) : IDisposable
{
    public string Name => name;

    public IReadOnlyList<FmuVariable> Variables => variables;

    /// <summary>By value reference. The importer writes those that are no outputs, and the unit the others.</summary>
    public double[] Values { get; } = Array.ConvertAll(variables, variable => variable.Start);

    /// <summary>The communication step that suits it, if it has one.</summary>
    public virtual double? Period => null;

    /// <summary>Computes the outputs at the start. It may be called again after other values have been set.</summary>
    public abstract void Begin(double time);

    /// <summary>Goes from one communication point to the next, with the inputs held. Returns a warning, if there is one.</summary>
    public abstract string? Step(double from, double to);

    /// <summary>Writes what it knows beyond its <see cref="Values"/>, once it has begun.</summary>
    public abstract void Save(BinaryWriter writer);

    public abstract void Restore(BinaryReader reader);

    public abstract void Dispose();

    protected IEnumerable<(int Index, FmuVariable Item)> With(Role role) => variables.Index().Where(entry => entry.Item.Role == role);
}
