using System.Runtime.ExceptionServices;

namespace ModelDsl.Tool;

/// <summary>The sizes beyond which a source is refused, so that none exhausts the stack, the memory or the user's patience.</summary>
internal static class Limits
{
    public const int MaxFileBytes = 4_000_000;
    public const int MaxNesting = 100;
    public const int MaxVariables = 100_000;

    /// <summary>Of an expression once its functions and sums are written out, and of definitions that wait for each other.</summary>
    public const int MaxDepth = 5_000;

    private const long MaxSteps = 20_000_000;
    private const int StackBytes = 512 << 20;

    [ThreadStatic]
    private static long steps;

    [ThreadStatic]
    private static int depth;

    /// <summary>Runs one import on a thread of its own, which has a fresh budget and a stack that suits the limits.</summary>
    public static T Within<T>(Func<T> work)
    {
        T result = default!;
        ExceptionDispatchInfo? failure = null;
        var thread = new Thread(
            () =>
            {
                try
                {
                    result = work();
                }
                catch (Exception exception)
                {
                    failure = ExceptionDispatchInfo.Capture(exception);
                }
            },
            StackBytes
        );
        thread.Start();
        thread.Join();
        failure?.Throw();
        return result;
    }

    /// <summary>Counts work before it is done. A step is about one visit of an expression's node.</summary>
    public static void Spend(double count = 1)
    {
        if (!(count <= MaxSteps - steps))
            throw new ImportException(null, $"The model is too large: writing it out takes more than {MaxSteps:N0} steps.");
        steps += (long)count;
    }

    /// <summary>Takes a step into a recursion that the source steers, and gives its place to errors that have none.</summary>
    public static T Descend<T>(Place at, Func<T> step)
    {
        ImportException placeless;
        try
        {
            if (++depth > MaxDepth)
                throw new ImportException(at, $"Expressions, calls or definitions are nested more than {MaxDepth:N0} deep.");
            Spend(4);
            return step();
        }
        catch (ImportException exception) when (exception.At is null)
        {
            placeless = exception;
        }
        finally
        {
            depth--;
        }
        throw new ImportException(at, placeless.Reason);
    }

    public static void Descend(Place at, Action step) => Descend(at, () =>
        {
            step();
            return true;
        });
}
