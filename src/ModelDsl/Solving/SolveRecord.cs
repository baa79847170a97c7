using System.Diagnostics;

namespace ModelDsl.Solving;

/// <summary>What a solve spends its time on.</summary>
internal enum Phase
{
    Guessing,
    Transcribing,
    Iterating,
    Checking,
}

/// <summary>The profile of a solve, for its report.</summary>
internal sealed class SolveRecord
{
    /// <summary>Most solves need no more, so that their iterations do not allocate.</summary>
    private const int UsualIterations = 128;

    private readonly TimeSpan[] times = new TimeSpan[Enum.GetValues<Phase>().Length];
    private long last = Stopwatch.GetTimestamp();

    public List<SolveProgress> History { get; } = new(UsualIterations);

    public TimeSpan this[Phase phase] => times[(int)phase];

    /// <summary>Books the time since the last call.</summary>
    public void Book(Phase phase)
    {
        long now = Stopwatch.GetTimestamp();
        times[(int)phase] = times[(int)phase] + Stopwatch.GetElapsedTime(last, now);
        last = now;
    }
}
