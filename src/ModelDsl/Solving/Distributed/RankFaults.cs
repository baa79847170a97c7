using ModelDsl.Numerics;

namespace ModelDsl.Solving;

/// <summary>Makes a solve end alike on all ranks: with a result, or with the same error.</summary>
internal static class RankFaults
{
    /// <param name="cluster">The ranks, all of which call this.</param>
    /// <param name="work">Takes a token that is cancelled on all ranks at the same point.</param>
    /// <param name="cancellation">This rank's own.</param>
    public static TResult Agree<TResult>(Cluster cluster, Func<CancellationToken, TResult> work, CancellationToken cancellation)
    {
        using var agreed = new CancellationTokenSource();
        cluster.Enter(agreed, cancellation);
        try
        {
            var result = work(agreed.Token);

            // No rank returns while another may still throw.
            cluster.Reduce([], []);
            return result;
        }
        catch (RankAlarm alarm)
        {
            throw Error(alarm.Reports, cluster.Size, null);
        }
        catch (Exception own)
        {
            throw Error(
                own is ProblemException
                    ? cluster.Alarm(Trouble.BadInput, own.Message)
                    : cluster.Alarm(Trouble.Exception, $"{own.GetType().Name}: {own.Message}"),
                cluster.Size,
                own
            );
        }
        finally
        {
            cluster.Exit();
        }
    }

    private static Exception Error(RankReport[] reports, int ranks, Exception? own)
    {
        if (reports.MinBy(report => report.Trouble) is not var (rank, trouble, text))
            return new InvalidOperationException(
                "The ranks took different paths through the solve. All must run the same program, with external functions that "
                    + "give the same results everywhere."
            );
        bool isEverywhere = reports.Count(report => report.Text == text) == ranks;
        return trouble switch
        {
            Trouble.BadInput => new ProblemException(isEverywhere ? text : $"On rank {rank}: {text}", own),
            Trouble.Exception => new InvalidOperationException($"{(isEverywhere ? "Every rank" : $"Rank {rank}")} threw {text}", own),
            _ => new InvalidOperationException(
                $"Rank {rank} has disposed its world, so it takes no part in this solve. "
                    + "Every rank must make the same Solve calls; if that one failed before, its own output says why.",
                own
            ),
        };
    }
}
