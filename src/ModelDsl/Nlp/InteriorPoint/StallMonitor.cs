namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>Counts the short steps in a row, by their kind, and names the repair that they call for.</summary>
internal struct StallMonitor
{
    private int jams;
    private int recenterings;

    private int shortSteps;

    /// <summary>A warm start whose bounds keep cutting its steps short has the wrong active set, and needs more room.</summary>
    public readonly bool IsJammed => jams >= Tuning.Stall.MaxJams && recenterings < Tuning.Stall.MaxRecenterings;

    /// <summary>After several short steps from infeasible points, restoration is quicker than waiting for one to fail.</summary>
    public readonly bool Crawls => shortSteps >= Tuning.Stall.MaxShortSteps;

    /// <param name="isTaken">Whether there was a step.</param>
    /// <param name="longest">The length that the bounds allowed.</param>
    /// <param name="length">The length that was taken.</param>
    /// <param name="isFarFromFeasible">Of the new point.</param>
    public void Note(bool isTaken, double longest, double length, bool isFarFromFeasible)
    {
        jams = isTaken && longest < Tuning.Stall.JammedStep ? jams + 1 : 0;

        shortSteps = isTaken && length < Tuning.Stall.ShortStep && isFarFromFeasible ? shortSteps + 1 : 0;
    }

    public void NoteRecentering()
    {
        jams = shortSteps = 0;
        recenterings++;
    }

    public void NoteRestoration() => shortSteps = 0;
}
