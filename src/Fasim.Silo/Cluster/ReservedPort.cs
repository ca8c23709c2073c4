using System.Net;
using System.Net.Sockets;

namespace Fasim.Silo.Cluster;

/// <summary>A port on which nothing else listens, kept for a server that starts later.</summary>
/// <remarks>
/// Orleans shares a port with whoever else listens on it, without an error. On Linux a socket that is bound and does not listen
/// keeps its port from being handed out as a free one, and still lets the server bind it. Elsewhere the port is only tried.
/// </remarks>
internal sealed class ReservedPort : IDisposable
{
    private readonly Socket _socket;

    /// <param name="address">An address of this machine.</param>
    /// <param name="port">0 takes a free one.</param>
    /// <param name="flag">The flag that a refusal names.</param>
    public ReservedPort(IPAddress address, int port, Opt flag)
    {
        if (port is < 0 or > IPEndPoint.MaxPort)
        {
            throw OutOfRange(flag);
        }

        _socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            _socket.Bind(new IPEndPoint(address, port));
        }
        catch (SocketException error)
        {
            _socket.Dispose();
            var message = error.SocketErrorCode == SocketError.AddressNotAvailable
                ? OptionText.Of($"{Opt.Address.Set(address)} does not belong to this machine. Give one that does.")
                : $"{flag.Set(port)} cannot be used on {address}: {error.Message}. Choose another.";
            throw new InputException(message, error);
        }

        Number = ((IPEndPoint)_socket.LocalEndPoint!).Port;
        if (!OperatingSystem.IsLinux())
        {
            _socket.Dispose();
        }
    }

    public int Number { get; }

    public static InputException OutOfRange(Opt flag) => new($"{flag} is out of range. Give a port from 1 to 65535.");

    public void Dispose() => _socket.Dispose();
}
