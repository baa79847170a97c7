using ModelDsl.Control;
using static System.FormattableString;

namespace ModelDsl.Fmi;

/// <summary>One instance of an FMU, which holds its importer to the order of calls in FMI 2.0, section 4.2.4.</summary>
internal sealed class Instance : IDisposable
{
    private readonly Func<Unit> create;
    private readonly string guid;
    private Unit unit;
    private double time;
    private bool hasBegun;

    /// <summary>Whether the outputs at the start are those of the values that have been set.</summary>
    private bool isCurrent;

    public Instance(Func<Unit> create, string guid)
    {
        this.create = create;
        this.guid = guid;
        unit = create();
        if (Description.GuidOf(unit) == guid)
            return;
        unit.Dispose();
        throw new InvalidOperationException("The GUID is not this FMU's: its modelDescription.xml belongs to another build.");
    }

    public void SetStartTime(double start)
    {
        Require(!hasBegun && double.IsFinite(start), "The start time must be finite, and be set before the initialization.");
        (time, isCurrent) = (start, false);
    }

    public void EndInitialization()
    {
        Update();
        hasBegun = true;
    }

    public double Get(uint reference, bool isInteger)
    {
        Find(reference, isInteger);
        Update();
        return unit.Values[reference];
    }

    public void Set(uint reference, double value)
    {
        var variable = Find(reference, isInteger: false);
        Require(!variable.IsOutput || (variable.Role == Role.State && !hasBegun), $"{variable.Name} is an output, and cannot be set now.");

        // A reading of NaN is one that is missing.
        bool isReading = variable.Role == Role.Input && variable.Info.Kind != QuantityKind.Control;
        Require(isReading || double.IsFinite(value), Invariant($"{variable.Name} cannot be set to {value}, which is not a finite number."));
        (unit.Values[reference], isCurrent) = (value, false);
    }

    /// <summary>Returns a warning, if there is one.</summary>
    public string? Step(double from, double length)
    {
        Require(hasBegun, "The FMU must be initialized before its first step.");
        Require(length is > 0 and < double.PositiveInfinity, Invariant($"A step must have a positive length, not {length}."));

        // Importers compute their times by sums or products, so these differ from the FMU's own by rounding.
        Require(StepClock.AreSame(from, time, 1e3 * length), Invariant($"A step begins at {from}, but the FMU is at {time}."));
        string? warning = unit.Step(time, from + length);
        time = from + length;
        return warning;
    }

    public byte[] Save() => Snapshot.Take(unit, guid, hasBegun, time);

    public void Restore(byte[] state)
    {
        (hasBegun, time) = Snapshot.Restore(state, unit, guid);
        if (hasBegun)
            return;
        double[] values = unit.Values;
        Renew();
        values.CopyTo(unit.Values, 0);
    }

    public void Reset()
    {
        Renew();
        (hasBegun, time) = (false, 0);
    }

    public void Dispose() => unit.Dispose();

    private static void Require(bool holds, string message)
    {
        if (!holds)
            throw new InvalidOperationException(message);
    }

    private FmuVariable Find(uint reference, bool isInteger) =>
        reference < unit.Variables.Count && unit.Variables[(int)reference] is var variable && variable.Role == Role.Status == isInteger
            ? variable
            : throw new InvalidOperationException($"No {(isInteger ? "integer" : "real")} variable has the value reference {reference}.");

    private void Update()
    {
        if (hasBegun || isCurrent)
            return;
        unit.Begin(time);
        isCurrent = true;
    }

    private void Renew()
    {
        var fresh = create();
        unit.Dispose();
        (unit, isCurrent) = (fresh, false);
    }
}
