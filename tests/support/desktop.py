"""A stand-in for GNOME's session manager on a real bus. It prints each call that it gets."""

from jeepney import HeaderFields, MessageType, new_method_return
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import open_dbus_connection

if __name__ == "__main__":
    with open_dbus_connection("SESSION") as bus:
        bus.send_and_get_reply(message_bus.RequestName("org.gnome.SessionManager"))
        print("ready", flush=True)
        while call := bus.receive():
            if call.header.message_type == MessageType.method_call:
                method = call.header.fields[HeaderFields.member]
                print(method, call.body[-1], flush=True)
                bus.send(new_method_return(call, *(("u", (7,)) if method == "Inhibit" else ())))
