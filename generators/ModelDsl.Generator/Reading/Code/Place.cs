namespace ModelDsl.Generator.Reading.Code;

/// <summary>Something that can be read and assigned.</summary>
internal abstract class Place
{
    public abstract Value Get();

    public abstract void Set(Value value);
}

/// <summary>A variable or an array element. Writes to it inside a branch are undone and merged when the branch ends.</summary>
internal sealed class Cell(Branches branches, Value initial) : Place
{
    public long Birth { get; } = branches.Clock;

    public Value Content { get; set; } = initial;

    public override Value Get() => Content;

    public override void Set(Value value) => branches.Write(this, value);
}

/// <summary>A place that is reached by code, such as a property.</summary>
internal sealed class Accessor(Func<Value> get, Action<Value> set) : Place
{
    public override Value Get() => get();

    public override void Set(Value value) => set(value);
}
