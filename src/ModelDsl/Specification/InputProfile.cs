namespace ModelDsl;

/// <summary>A control's given values over time. It keeps its first value before its first time, and its last after its last.</summary>
public sealed class InputProfile
{
    private readonly double[] values;
    private readonly bool isLinear;

    private InputProfile(IEnumerable<double> times, IEnumerable<double> values, bool isLinear)
    {
        Times = [.. times];
        this.values = [.. values];
        this.isLinear = isLinear;
        if (Times.Length == 0 || Times.Length != this.values.Length)
            throw new ProblemException(
                $"An input profile needs a value for each time, and at least one, but has {Times.Length} times and "
                    + $"{this.values.Length} values."
            );
        for (int i = 0; i < Times.Length; i++)
        {
            if (!double.IsFinite(Times[i]) || !double.IsFinite(this.values[i]))
                throw new ProblemException(
                    FormattableString.Invariant(
                        $"Point {i} of an input profile, the value {this.values[i]} at time {Times[i]}, is not finite."
                    )
                );
            if (i > 0 && Times[i] < Times[i - 1])
                throw new ProblemException(
                    FormattableString.Invariant($"The times of an input profile must not fall, but {Times[i]} follows {Times[i - 1]}.")
                );
        }
    }

    internal double[] Times { get; }

    internal bool Ramps => isLinear && Times.Length > 1;

    /// <summary>One value at all times.</summary>
    public static InputProfile Constant(double value) => Steps([0], [value]);

    /// <summary>Each value holds from its time until the next.</summary>
    public static InputProfile Steps(IEnumerable<double> times, IEnumerable<double> values) => new(times, values, isLinear: false);

    /// <summary>Straight lines between the points. A time that stands twice makes a jump.</summary>
    public static InputProfile Linear(IEnumerable<double> times, IEnumerable<double> values) => new(times, values, isLinear: true);

    /// <summary>The value at a time; at a jump, the new one.</summary>
    internal double At(double time) => Across(time, time).Start;

    /// <summary>The values at both ends of a span that has none of the profile's times inside.</summary>
    internal (double Start, double End) Across(double from, double to)
    {
        int next = Times.AsSpan().BinarySearch(new After((from + to) / 2));
        int left = Math.Max(~next - 1, 0);
        int right = Math.Min(~next, Times.Length - 1);
        if (!isLinear || left == right)
            return (values[left], values[left]);
        double At(double time) => double.Lerp(values[left], values[right], (time - Times[left]) / (Times[right] - Times[left]));
        return (At(from), At(to));
    }

    /// <summary>Sorts just after a time, so that a search finds the first later one.</summary>
    private readonly struct After(double time) : IComparable<double>
    {
        public int CompareTo(double other) => time < other ? -1 : 1;
    }
}
