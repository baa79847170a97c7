using System.Globalization;
using System.Runtime.ExceptionServices;
using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Diagnostics;

/// <summary>Why a stage gave up on a model.</summary>
internal sealed record Failure(DiagnosticDescriptor Fault, string Detail);

/// <summary>
/// Runs a stage so that one model's failure is one diagnostic, and so that neither the host's stack nor its culture matters.
/// </summary>
internal static class Isolation
{
    // Reserved, not committed. Reading recurses as deeply as the model's helpers call one another.
    private const int StackBytes = 64 << 20;

    public static Failure? Run(Action stage)
    {
        Exception? thrown = null;
        void Guarded()
        {
            try
            {
                stage();
            }
            catch (Exception exception)
            {
                thrown = exception;
            }
        }

        var thread = new Thread(
            () =>
            {
                Thread.CurrentThread.CurrentCulture = CultureInfo.InvariantCulture;
                Guarded();
            },
            StackBytes
        );
        thread.Start();
        thread.Join();
        if (thrown is OperationCanceledException)
            ExceptionDispatchInfo.Capture(thrown).Throw();
        return thrown switch
        {
            null => null,
            SizeLimitException => new(Faults.TooLarge, thrown.Message),
            InsufficientExecutionStackException => new(Faults.TooLarge, "nested calls and branches that the compiler's stack holds"),
            _ => new(Faults.Failure, thrown.ToString().Replace("\r", "").Replace('\n', ' ')),
        };
    }
}
